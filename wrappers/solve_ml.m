function [x, info] = solve_ml(H, r, sigma, varargin)
%SOLVE_ML  Exact maximum-likelihood MIMO detection.
%   [X, INFO] = SOLVE_ML(H, R, SIGMA) finds the most likely X given R = sgn(H*X + V),
%   where V has standard deviation SIGMA per real dimension. X is complex if H is, and each real
%   dimension of it is -1 or +1, or for QAM one of -3, -1, 1, 3 and so on. With 'unit-energy', true,
%   H and the noise refer to symbols of mean energy 1.
%   For B problems at once, R is N-by-B, H is N-by-K or N-by-K-by-B, and X is K-by-B.
%   With block fading, R is N-by-T-by-B for B channels, and X is K-by-T-by-B.
%   INFO has status (a cell array), objective, lowerBound, nodes, cuts, seconds and, with 'soft', llr.
%   With PSK or a 'constellation', X holds points, and INFO also has their indices, from 0, and symbols.
%   With 'tones', W, a problem is one OFDM symbol: H is D-by-N-by-K on D used tones, R is W-by-N, X is D-by-K,
%   and a batch adds a last axis.
%
%   SOLVE_ML(..., NAME, VALUE) takes the file keys (N0, antennaSigma, antennaN0, levels, constellation,
%   thresholds, bins, sampleLower, sampleUpper, dither, prior, fixed, tones, toneIndices, constraints,
%   constraintsLower, constraintsUpper) and the flags of `gobmd solve`, in any letter case:
%       solve_ml(H, r, 'N0', 0.8, 'engine', 'tree', 'soft', true, 'time-limit', 1)
%
%   It uses the MEX file beside it if there is one (dotnet pwsh build.ps1 mex), and otherwise the tool:
%   $GOBMD, or gobmd on the PATH. Bad input raises the error gobmd:badInput.
%   A result without proof gives the warning gobmd:notProven.

% Each statement before the MEX file returns costs microseconds, as the solve does.
persistent has_mex
if nargin < 3
    sigma = [];
elseif mod(nargin, 2) == 0 && (ischar(sigma) || isa(sigma, 'string'))
    varargin = [{sigma}, varargin];
    sigma = [];
end
if has_mex
    [info, reply, x] = gobmd_mex('solve', 'H', H, 'r', r, 'sigma', sigma, varargin{:});
    if ~isempty(reply)
        info = finish_call(info, reply, {}, false);
        x = info.x;
        if ~isfield(info, 'indices')
            x(x == 0) = NaN;
        end
        info = rmfield(info, 'x');
    end
    if isfield(info, 'blocks')
        [x, info] = in_blocks(x, rmfield(info, 'blocks'), info.blocks);
    end
elseif exist([fileparts(mfilename('fullpath')), filesep, 'gobmd_mex.', mexext], 'file')
    has_mex = true;
    [x, info] = solve_ml(H, r, sigma, varargin{:});
else
    [x, info] = run_tool(H, r, sigma, varargin{:});
end
end

function [x, info] = in_blocks(x, info, blocks)
% A vector of each problem becomes a column of a T-by-B array, and a number or text an entry of one.
shape = [numel(info.status) / blocks, blocks];
x = reshape(x, [size(x, 1), shape]);
for key = fieldnames(info)'
    flat = info.(key{1});
    if any(strcmp(key{1}, {'llr', 'symbols', 'indices'}))
        info.(key{1}) = reshape(flat, [size(flat, 1), shape]);
    else
        info.(key{1}) = reshape(flat, shape);
    end
end
end

function [x, info] = run_tool(H, r, sigma, varargin)
keys = {'N0', 'levels', 'thresholds', 'bins', 'dither', 'prior', 'fixed', ...
        'antennaSigma', 'antennaN0', 'sampleLower', 'sampleUpper', 'constellation', 'tones', 'toneIndices', ...
        'constraints', 'constraintsLower', 'constraintsUpper'};
tool = getenv('GOBMD');
if isempty(tool)
    tool = 'gobmd';
end
if mod(numel(varargin), 2) ~= 0
    error('gobmd:badInput', 'Options come in pairs of a name and a value.');
end
problem = struct('H', {H}, 'r', {r}, 'sigma', {sigma}, 'preferBatchFirst', false);
flags = '';
for k = 1:2:numel(varargin)
    key = keys(strcmpi(letters(varargin{k}), keys));
    if isempty(key)
        flags = [flags, flag_text(tool, varargin{k}, varargin{k + 1})]; %#ok<AGROW>
    else
        problem.(key{1}) = varargin{k + 1};
    end
end
if isfield(problem, 'constellation') && ~isempty(problem.constellation)
    if ~isempty(strfind(flags, '--modulation=')) %#ok<STREMP>
        error('gobmd:badInput', 'Give either modulation or constellation, not both.');
    elseif ischar(problem.constellation) || isa(problem.constellation, 'string')
        flags = [flags, ' --constellation ', quote(char(problem.constellation))];
        problem = rmfield(problem, 'constellation');
    end
end
if isfield(problem, 'tones')
    % A key that is named is never taken for a mere note.
    flags = [flags, ' --var=tones=tones'];
end

base = tempname();
files = {[base, '-problems.mat'], [base, '-results.mat']};
cleanup = onCleanup(@() cellfun(@remove_file, files));
save(files{1}, '-v6', '-struct', 'problem');
[status, message] = system([quote(tool), ' solve ', quote(files{1}), ' --out ', quote(files{2}), flags, ' 2>&1']);
message = strtrim(strrep(message, files{1}, 'input'));
message = regexprep(message, ' \(index \d+\)', '');
if status == 2
    error('gobmd:badInput', '%s', message);
elseif ~any(status == [0, 3]) || ~isempty(strfind(message, 'gobmd: Interrupted')) %#ok<STREMP>
    error('gobmd:failed', '%s failed. Is it installed, or GOBMD set to its path?\n%s', tool, message);
elseif status == 3
    warning('gobmd:notProven', 'Some results are not proven optimal; see info.status.');
end
for caveat = regexp(message, '(?<=gobmd: warning: )[^\n]*', 'match')
    warning('gobmd:input', '%s', caveat{1});
end

info = load(files{2});
x = info.x;
is_wideband = isfield(problem, 'tones') && any(problem.tones(:) > 1 | ndims(H) > 2);
has_parts = ~isempty(regexpi(flags, '--axes=\S*parts', 'once'));
is_complex = has_parts || is_wideband || ~isreal(H);
if is_complex
    x = complex(x(1:end / 2, :), x(end / 2 + 1:end, :));
end
info = rmfield(info, {'x', 'id'});
if is_wideband
    used = size(H, tone_axis(flags));
    by_tone = @(flat) permute(reshape(flat, [], used, size(flat, 2)), [2, 1, 3]);
    x = by_tone(x);
    if isfield(info, 'indices')
        info.indices = by_tone(info.indices);
        info.symbols = by_tone(info.symbols);
    end
    return;
end

% With block fading there are several channels, but fewer than problems.
observed = r;
if isfield(problem, 'sampleLower')
    observed = problem.sampleLower;
elseif isempty(observed)
    observed = problem.bins;
end
count = numel(info.status);
antennas = numel(observed) / count / (1 + (is_complex && isreal(observed)));
channels = numel(H) / antennas / size(x, 1) / (1 + has_parts);
if isnumeric(H) && ~iscell(observed) && channels > 1 && channels < count
    [x, info] = in_blocks(x, info, channels);
end
end

function axis = tone_axis(flags)
named = regexp(flags, '--axes=(\S*?)tones', 'tokens', 'once', 'ignorecase');
if isempty(named)
    axis = 1 + ~isempty(regexpi(flags, '--batch-axis=first', 'once'));
else
    axis = 1 + sum(named{1} == ',');
end
end

function text = flag_text(tool, name, value)
% The tool's help spells each flag, and shows which take a value. Only plain words and numbers reach the shell.
persistent listed_tool listed
if ~isequal(listed_tool, tool) || isempty(listed)
    [~, help_text] = system([quote(tool), ' solve --help 2>&1']);
    listed = regexp(help_text, '(?<=\n  )--[a-z0-9-]+ .', 'match');
    listed_tool = tool;
end
text = ['--', strrep(char(name), '_', '-')];
is_switch = false;
for entry = listed(strcmpi(letters(name), letters(strtok(listed))))
    text = strtok(entry{1});
    is_switch = entry{1}(end) ~= '<';
end
if isnumeric(value) && ~is_switch
    text = sprintf('%s=%.17g', text, value);
elseif ~isnumeric(value) && ~islogical(value)
    text = [text, '=', strjoin(cellstr(value), ',')];
elseif ~value
    text = '';
end
if ~all(isstrprop(text, 'alphanum') | ismember(text, '-+.=,'))
    error('gobmd:badInput', '%s is not an option of gobmd solve.', text);
end
text = [' ', text];
end

function name = letters(name)
name = regexprep(name, '[-_]', '');
end

function text = quote(text)
if ispc()
    text = ['"', text, '"'];
else
    text = ['''', strrep(text, '''', '''\'''''), ''''];
end
end

function remove_file(path)
if exist(path, 'file')
    delete(path);
end
end
