% A user's script for release 1.0.
1;

function show(name, x, info)
    printf('%s: %s x = %s, objective %s, bound %s', name, strjoin(info.status, ' '), mat2str(x), ...
           mat2str(info.objective, 8), mat2str(info.lowerBound, 8));
    if isfield(info, 'llr')
        printf(', llr %s', mat2str(info.llr, 8));
    end
    printf(', sizes %s\n', mat2str([size(info.nodes), size(info.cuts), size(info.seconds)]));
end

H = [1, 0.2; 0.3, -1; -0.5, 0.7];
r = [1; -1; -1];
[x, info] = solve_ml(H, r, 0.5);
show('real', x, info);
[x, info] = solve_ml(H + 0.4i * flipud(H), r + 1i * flipud(r), [], 'N0', 0.8, 'engine', 'tree', 'soft', true, ...
                     'llr_clip', 3, 'time-limit', 60);
show('complex', x, info);
[x, info] = solve_ml(cat(3, H, -H), [r, r], [0.5, 1], 'engine', 'tree', 'threads', 1);
show('stack', x, info);
[x, info] = solve_ml(H, [r, -r, r .* r], [], 'snr-db', 3, 'engine', 'exhaustive');
show('one channel', x, info);
[x, info] = solve_ml(H, [], 0.5, 'levels', 4, 'thresholds', [-1, 0, 1], 'bins', [3; 0; 2], 'dither', [0.1; 0; 0], 'engine', 'tree');
show('bins', x, info);
[x, info] = solve_ml(H, [0.3; -2; 0], 1, 'take-signs', 1, 'prior', [-3; 0.5], 'fixed', [0; 1], 'engine', 'tree');
show('prior', x, info);
[x, info] = solve_ml(H, r, 0.5, 'constraints', [1, 1], 'constraintsLower', -2, 'constraints_upper', 0);
show('constraints', x, info);

[~, info] = solve_ml(H, r, 0.5, 'constraints', [1, 1], 'constraintsLower', 3);
[~, identifier] = lastwarn();
printf('%s %s\n', info.status{1}, identifier);
try
    solve_ml(H, r, -1);
catch fault
    disp(fault.identifier);
end
