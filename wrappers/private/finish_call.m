function values = finish_call(values, reply, detectors, shows_progress)
% Sees a call of gobmd_mex to its end: runs the user's detectors, shows progress, and raises errors and warnings.
% On Ctrl-C or an error in a detector, the job is stopped, which saves a study.

if reply.job ~= 0
    job = reply.job;
    cleanup = onCleanup(@() stop(job));
end
started = tic();
due = 2;
while reply.job ~= 0
    answer = {};
    if strcmp(reply.state, 'question')
        answer = {detect(detectors{values.detector + 1}, values)};
    end
    [values, reply] = gobmd_mex('resume', job, answer{:});
    if isfield(values, 'note')
        fprintf('%s\n', values.note);
        values = rmfield(values, 'note');
    end
    if isempty(reply)
        return;
    end
    if shows_progress && reply.job ~= 0 && ~isempty(reply.message) && toc(started) >= due
        fprintf('%s\n', reply.message);
        due = min(2 * toc(started), toc(started) + 60);
    end
end

if ~strcmp(reply.state, 'done')
    error(['gobmd:', reply.state], '%s', in_our_words(reply.message));
end
for kind = fieldnames(reply.warnings)'
    warning(['gobmd:', kind{1}], '%s', in_our_words(reply.warnings.(kind{1})));
end
end

function text = in_our_words(text)
% The library gives a place counted from 0 as well, and spells keys as Python does.
text = regexprep(text, {' \(index \d+\)', '\<antenna_sigma', '\<antenna_n0'}, {'', 'antennaSigma', 'antennaN0'});
end

function answer = detect(detector, batch)
if any(nargin(detector) == 0:3)
    answer = detector(batch.H, batch.r, batch.N0);
else
    answer = detector(batch.H, batch.r, batch.N0, rmfield(batch, {'detector', 'H', 'r', 'N0'}));
end
end

function stop(job)
[~, reply] = gobmd_mex('stop', job);
if ~isempty(reply) && ~strcmp(reply.state, 'done')
    fprintf(2, '%s\n', reply.message);
end
end
