function rows = simulate_ml(varargin)
%SIMULATE_ML  Error rates of your detectors beside the optimum and the built-in ones.
%   ROWS = SIMULATE_ML(NAME, VALUE, ...) takes the flags of `gobmd simulate`, in any letter case:
%       rows = simulate_ml('antennas', 32, 'users', 8, 'snr', 0:5:10, 'trials', 10000, ...
%                          'detectors', {'tree', 'zf', @mine}, 'out', 'study.json');
%   ROWS is a struct array with an entry for each SNR and detector, and the keys of `gobmd simulate --json`.
%   What a row lacks is NaN: the bound 'floor' has only a bit error rate.
%
%   A function handle is called as X = F(H, R, N0) on B trials: H is complex antennas-by-users-by-B, and R is
%   antennas-by-B. X is users-by-B complex symbols, or real LLRs ln P(0)/P(1) with a row for each bit: the real
%   parts of all users, then the imaginary parts. A fourth argument, if F has one, is a struct of the bins,
%   thresholds, sampleLower, sampleUpper, dither, prior, fixed, levels, constellation, tones and toneIndices
%   that the link has. With W tones, of which D are used, H is D-by-antennas-by-users-by-B, R is
%   W-by-antennas-by-B, and X is D-by-users-by-B. 'channel' and 'constellation' take an array or a file.
%   A handle is named after its function; struct('name', handle) names it otherwise.
%
%   With 'out', the counts are saved as they come, also on an error or Ctrl-C, and the same call resumes.
%   'progress', false keeps a long study quiet. Bad input raises the error gobmd:badInput.
%   It needs the MEX file: dotnet pwsh build.ps1 mex.

if exist('gobmd_mex', 'file') ~= 3
    error('gobmd:failed', 'simulate_ml needs the MEX file. Build it with: dotnet pwsh build.ps1 mex');
end
if mod(numel(varargin), 2) ~= 0
    error('gobmd:badInput', 'Options come in pairs of a name and a value.');
end
inputs = {};
handles = {};
shows_progress = true;
for k = 1:2:numel(varargin)
    if strcmpi(varargin{k}, 'detectors')
        [inputs, handles] = add_detectors(inputs, handles, varargin{k + 1});
    elseif strcmpi(varargin{k}, 'progress')
        shows_progress = varargin{k + 1};
    elseif holds_handle(varargin{k + 1})
        % As text, so that the library can say whether the name or its value is wrong.
        inputs = [inputs, varargin(k), {'a function'}]; %#ok<AGROW>
    else
        inputs = [inputs, varargin(k:k + 1)]; %#ok<AGROW>
    end
end
[values, reply] = gobmd_mex('simulate', inputs{:}, 'advise', double(shows_progress));
values = finish_call(values, reply, handles, shows_progress);

rows = jsondecode(values.rows);
% JSON's null comes as [], which would drop out of [rows.key].
for key = fieldnames(rows)'
    for k = find(cellfun(@isempty, {rows.(key{1})}))
        rows(k).(key{1}) = NaN;
    end
end
end

function holds = holds_handle(value)
if isstruct(value)
    value = struct2cell(value);
end
holds = isa(value, 'function_handle') || (iscell(value) && any(cellfun(@holds_handle, value(:))));
end

function [inputs, handles] = add_detectors(inputs, handles, detectors)
if iscell(detectors) && ~isempty(detectors)
    for k = 1:numel(detectors)
        [inputs, handles] = add_detectors(inputs, handles, detectors{k});
    end
elseif isa(detectors, 'function_handle')
    name = func2str(detectors);
    if name(1) == '@'
        name = sprintf('anonymous%d', numel(handles) + 1);
    end
    inputs = [inputs, {'ownDetector', name}];
    handles = [handles, {detectors}];
elseif isstruct(detectors) && isscalar(detectors) && all(structfun(@(f) isa(f, 'function_handle'), detectors))
    for name = fieldnames(detectors)'
        inputs = [inputs, {'ownDetector'}, name]; %#ok<AGROW>
        handles = [handles, {detectors.(name{1})}]; %#ok<AGROW>
    end
else
    inputs = [inputs, {'detectors', detectors}];
end
end
