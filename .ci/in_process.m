% solve_ml and simulate_ml through the MEX file. Run by .ci/in-process in an empty folder, with the tool at $GOBMD_TOOL.
1;

function x = mine(H, r, ~)
  z = estimate(H, r);
  x = complex(1 - 2 * (real(z) < 0), 1 - 2 * (imag(z) < 0));
end

function z = estimate(H, r)
  for b = columns(r):-1:1
    z(:, b) = H(:, :, b) \ r(:, b);
  end
end

function llr = soft(H, r, ~)
  z = estimate(H, r);
  llr = 20 * [real(z); imag(z)];
end

function llr = exact(H, r, n0)
  [~, info] = solve_ml(H, r, [], 'N0', n0, 'engine', 'tree', 'soft', true);
  llr = info.llr;
end

function x = with_extras(H, r, n0, extras)
  assert(sort(fieldnames(extras))', {'bins', 'dither', 'thresholds'});
  assert(lookup(extras.thresholds, imag(r)), imag(extras.bins));
  x = mine(H, r + extras.dither, n0);
end

function x = solved(H, r, n0, extras)
  keys = [fieldnames(extras), struct2cell(extras)]';
  x = solve_ml(H, r, 'N0', n0, keys{:}, 'engine', 'exhaustive');
end

function x = failing(H, r, n0)
  persistent calls = 0;
  if ++calls == 2
    error('mine:broken', 'Broken.');
  end
  x = mine(H, r, n0);
end

function rows = counts(rows, detector)
  rows = rmfield(rows(strcmp({rows.detector}, detector)), {'detector', 'secondsPerDetection'});
  assert(~isempty(rows));
end

function assert_error(identifier, pattern, call)
  try
    call();
  catch fault
    assert(fault.identifier, identifier);
    assert(~isempty(regexp(fault.message, pattern, 'once')), fault.message);
    return;
  end
  error('Expected an error that says: %s', pattern);
end

function [objective, x] = best(H, r, sigma)
  bits = 1 - 2 * (dec2bin(0:4 ^ columns(H) - 1)' == '1');
  points = complex(bits(1:end / 2, :), bits(end / 2 + 1:end, :));
  t = [real(r) .* real(H * points); imag(r) .* imag(H * points)] / sigma;
  [objective, k] = min(-sum(log(erfc(-t / sqrt(2)) / 2)));
  x = points(:, k);
end

randn('state', 1);
H = complex(randn(7, 3, 5), randn(7, 3, 5));
r = squeeze(sum(H, 2)) + complex(randn(7, 5), randn(7, 5));
r = complex(sign(real(r)), sign(imag(r)));
for b = 1:5
  [objectives(b), symbols(:, b)] = best(H(:, :, b), r(:, b), 1.5);
end

for engine = {'scip', 'tree', 'incremental'}
  [x, info] = solve_ml(H, r, 1.5, 'ENGINE', engine{1});
  assert({x, info.status}, {symbols, repmat({'optimal'}, 1, 5)});
  assert(info.objective, objectives, 1e-9);
  [x, info] = solve_ml(single(H(:, :, 2)), r(:, 2), [], 'n0', 4.5, 'Engine', engine{1}, 'TimeLimit', int32(60));
  assert({x, info.status}, {symbols(:, 2), {'optimal'}});
  clear gobmd_mex;
end
assert(mislocked('gobmd_mex'));
real_form = [real(H(:, :, 1)), -imag(H(:, :, 1)); imag(H(:, :, 1)), real(H(:, :, 1))];
assert(solve_ml(sparse(real_form), [real(r(:, 1)); imag(r(:, 1))] > 0, 1.5), [real(symbols(:, 1)); imag(symbols(:, 1))]);
assert(solve_ml(permute(H, [3, 2, 1]), r.', 1.5, 'axes', {'batch', 'users', 'antennas'}), symbols);

% A copy of solve_ml.m alone runs the tool, and must give the same.
options = {'Engine', 'tree', 'SOFT', 1, 'llr', 'app', 'UnitEnergy', 1, 'time_limit', 60};
[x, info] = solve_ml(sqrt(2) * H, r, 1.5, options{:});
assert(x, symbols);
mkdir('alone');
copyfile(which('solve_ml'), 'alone');
addpath('alone');
setenv('GOBMD', getenv('GOBMD_TOOL'));
[x_by_tool, info_by_tool] = solve_ml(sqrt(2) * H, r, 1.5, options{:});
assert(x_by_tool, symbols);
assert(info.symbols, symbols / sqrt(2), 1e-12);
assert(rmfield(info, {'seconds', 'nodes', 'status', 'symbols'}), rmfield(info_by_tool, {'seconds', 'nodes', 'status'}), 0.02);
rmpath('alone');
setenv('GOBMD', 'none');

assert_error('gobmd:badInput', '^r has 6 entries', @() solve_ml(H(:, :, 1), r(2:end, 1), 1.5));
assert_error('gobmd:badInput', 'pairs', @() solve_ml(H, r, 1.5, 'engine'));
assert_error('gobmd:badInput', 'sfot', @() solve_ml(H, r, 1.5, 'sfot', true));
assert_error('gobmd:badInput', 'not a struct', @() solve_ml(struct(), r, 1.5));
warning('off', 'gobmd:refused');
[x, info] = solve_ml(H, r, [1.5, -1, 1.5, 1.5, 1.5], 'errors', 'keep');
assert({info.status{2}, x(:, 2), x(:, 3:5)}, {'refused', NaN(3, 1), symbols(:, 3:5)});
warning('error', 'gobmd:notProven');
assert_error('gobmd:notProven', 'not proven', @() solve_ml(H, r, 1.5, 'constraints', ones(1, 6), 'constraintsLower', 7));
warning('error', 'gobmd:input');
assert_error('gobmd:input', 'conjugate', @() solve_ml(repmat(conj(H(:, :, 1)), 20, 1), repmat(r(:, 1), 20, 1), 0.01));

% Warnings of the input are errors by now, so the calls that pass give none.
assert(solve_ml(H, r, 'N0', 4.5), symbols);
assert_error('gobmd:badInput', 'at entry 2; it', @() solve_ml(H(:, :, 1), r(:, 1), 1, 'dither', [0, NaN, zeros(1, 12)]));
assert_error('gobmd:badInput', 'Did you mean thresholds', @() solve_ml(H, r, 1.5, 'treshold', 0));
assert_error('gobmd:input', 'expected last', @() solve_ml(permute(H, [3, 1, 2]), r.', 1.5));
assert(solve_ml(H(:, :, 1), r(:, [1:5, 1, 1]), 1.5, 'engine', 'tree')(:, [1, 7]), symbols(:, [1, 1]));
assert_error('gobmd:input', 'antennaN0', @() solve_ml(H(:, :, 1), r(:, [1:5, 1, 1]), 'N0', 4:10));
assert(size(solve_ml(H(:, :, 1), r(:, [1:5, 1, 1]), 'N0', reshape(4:10, 1, 1, 7))), [3, 7]);
levels = r .* [1; 3; 1; 1; 3; 3; 1];
bins = (levels + 3 + 3i) / 2;
assert(solve_ml(H, levels, 1.5, 'thresholds', [-2, 0, 2]), solve_ml(H, [], 1.5, 'thresholds', [-2, 0, 2], 'bins', bins));
assert_error('gobmd:input', 'few distinct', @() solve_ml(H, levels, 1.5, 'take-signs', true));
for channels = {H, reshape(H, 7, 3, 1, 5)}
  [x, info] = solve_ml(channels{1}, permute(cat(3, r, -r), [1, 3, 2]), 1.5, 'engine', 'tree', 'soft', true);
  assert(x, permute(cat(3, symbols, -symbols), [1, 3, 2]));
  assert({info.objective, size(info.status), size(info.llr)}, {[objectives; objectives], [2, 5], [6, 2, 5]}, 1e-9);
end

link = {'Antennas', 16, 'USERS', 4, 'snr', [0, 10], 'trials', 1500, 'progress', false};
rows = simulate_ml(link{:}, 'detectors', {'tree', 'zf', @mine, struct('llrs', @soft)}, 'out', 'study.json');
assert(counts(rows, 'mine'), counts(rows, 'zf'));
assert(counts(rows, 'llrs'), counts(rows, 'zf'));
[~, text] = system('"$GOBMD_TOOL" simulate --antennas 16 --users 4 --snr 0,10 --trials 1500 --json 2>/dev/null');
by_tool = cellfun(@jsondecode, strsplit(strtrim(text), "\n"));
assert([counts(rows, 'zf').bitErrors], [counts(by_tool, 'zf').bitErrors]);
assert(system('"$GOBMD_TOOL" plot study.json --out study.svg >/dev/null'), 0);

% Text beyond ASCII, on its way in and out.
name = native2unicode(uint8([195, 188, 228, 184, 173, 240, 159, 147, 161]), 'UTF-8');
simulate_ml(link{1:4}, 'snr', 0, 'trials', 1, 'detectors', 'zf', 'progress', false, 'out', [name, '.json']);
assert(exist([name, '.json'], 'file'), 2);
assert_error('gobmd:badInput', name, @() solve_ml(H, r, 1.5, 'engine', name));

assert_error('mine:broken', 'Broken', @() simulate_ml(link{:}, 'detectors', @failing, 'out', 'saved.json'));
assert(exist('saved.json', 'file'), 2);
assert([simulate_ml(link{:}, 'detectors', @failing, 'out', 'saved.json').bitErrors], [counts(rows, 'zf').bitErrors]);
assert_error('gobmd:badInput', '^anonymous1 returned', @() simulate_ml(link{:}, 'detectors', @(H, r, n0) r));
assert_error('gobmd:badInput', 'bits and not LLRs', @() simulate_ml(link{:}, 'detectors', @(H, r, n0) soft(H, r) < 0));
assert_error('gobmd:input', 'opposite sign', @() simulate_ml(link{:}, 'detectors', @(H, r, n0) -soft(H, r)));
assert_error('gobmd:badInput', 'Did you mean detectors', @() simulate_ml(link{:}, 'detector', {'zf', @mine}));

assert([simulate_ml(link{:}, 'bits', 2, 'dither', 0.5, 'detectors', @with_extras).ber] < 0.2);
assert([simulate_ml(link{:}, 'pilots', 20, 'detectors', {'bep', 'map'}).estimationMse] < 0.5);
rows = simulate_ml(link{1:4}, 'snr', 0, 'trials', 50, 'detectors', {'tree', 'floor'});
assert([rows.mlVectorErrorsAtLeast], [rows(1).vectorErrors, NaN]);
assert(rows(2).ber > 0 && isnan(rows(2).ver));
assert(simulate_ml('channel', H, 'snr', 0, 'trials', 10, 'detectors', 'zf').bits, 60);
rows = simulate_ml(link{1:4}, 'snr', -3, 'trials', 30, 'code', 'ldpc:64,128', 'detectors', {'tree', @exact});
assert(rows(2).decodedBitErrors > 0 && rows(2).decodedBitErrors == rows(1).decodedBitErrors);

wideband = {'antennas', 5, 'users', 2, 'tones', 4, 'used-tones', 3, 'taps', 2, 'trials', 6};
kite = [2 + 2i, -1 + 1i, 1 - 1i, -1 - 1i];
t = draw_ml(wideband{:}, 'snr', 100, 'constellation', kite);
assert({size(t.H), size(t.r), size(t.sent)}, {[3, 5, 2, 6], [4, 5, 6], [3, 2, 6]});
spectrum = zeros(4, 5);
spectrum(t.toneIndices + 1, :) = sum(t.H(:, :, :, 6) .* permute(t.sent(:, :, 6), [1, 3, 2]), 3);
assert(t.r(:, :, 6), complex(sign(real(ifft(spectrum))), sign(imag(ifft(spectrum)))));
for kind = {{}, {'modulation', 'bpsk'}, {'constellation', kite, 'fine-antennas', 2, 'fine-bits', 3}}
  rows = simulate_ml(wideband{:}, kind{1}{:}, 'snr', -3, 'detectors', {'exhaustive', @solved});
  assert(rows(2).bitErrors > 0 && rows(2).bitErrors == rows(1).bitErrors);
end
keys = {'N0', 1, 'tones', 4, 'toneIndices', t.toneIndices, 'constellation', kite, 'engine', 'exhaustive'};
[x, info] = solve_ml(t.H, t.r, keys{:});
assert(x, kite(info.indices + 1));
addpath('alone');
setenv('GOBMD', getenv('GOBMD_TOOL'));
[x_by_tool, info_by_tool] = solve_ml(t.H, t.r, keys{:});
assert({x_by_tool, info_by_tool.indices}, {x, info.indices});
disp('Octave: all checks of the MEX file passed.');
