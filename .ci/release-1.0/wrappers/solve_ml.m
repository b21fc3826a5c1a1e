function [x, info] = solve_ml(H, r, sigma, varargin)
%SOLVE_ML  Exact maximum-likelihood MIMO detection, through the gobmd tool.
%   [X, INFO] = SOLVE_ML(H, R, SIGMA) finds the most likely X given R = sgn(H*X + V),
%   where V has standard deviation SIGMA per real dimension. X is complex if H is.
%   For B problems at once, R is N-by-B, H is N-by-K or N-by-K-by-B, and X is K-by-B.
%   INFO has status (a cell array), objective, lowerBound, nodes, cuts, seconds and, with 'soft', llr.
%
%   SOLVE_ML(..., NAME, VALUE) takes the file keys (N0, levels, thresholds, bins, dither, prior,
%   fixed, constraints, constraintsLower, constraintsUpper) and the flags of `gobmd solve`:
%       solve_ml(H, r, [], 'N0', 0.8, 'engine', 'tree', 'soft', true, 'time-limit', 1)
%
%   The tool is $GOBMD, or gobmd on the PATH. Bad input raises the error gobmd:badInput.
%   A result without proof gives the warning gobmd:notProven.

keys = {'N0', 'levels', 'thresholds', 'bins', 'dither', 'prior', 'fixed', ...
        'constraints', 'constraintsLower', 'constraintsUpper'};
if nargin < 3
    sigma = [];
end
if mod(numel(varargin), 2) ~= 0
    error('gobmd:badInput', 'Options come in pairs of a name and a value.');
end
problem = struct('H', {H}, 'r', {r}, 'sigma', {sigma}, 'batchFirst', false);
flags = '';
for k = 1:2:numel(varargin)
    key = keys(strcmpi(strrep(varargin{k}, '_', ''), keys));
    if isempty(key)
        flags = [flags, flag_text(varargin{k}, varargin{k + 1})]; %#ok<AGROW>
    else
        problem.(key{1}) = varargin{k + 1};
    end
end

base = tempname();
files = {[base, '-problems.mat'], [base, '-results.mat']};
cleanup = onCleanup(@() cellfun(@remove_file, files));
save(files{1}, '-v6', '-struct', 'problem');
tool = getenv('GOBMD');
if isempty(tool)
    tool = 'gobmd';
end
[status, message] = system([quote(tool), ' solve ', quote(files{1}), ' --out ', quote(files{2}), flags, ' 2>&1']);
message = strtrim(strrep(message, files{1}, 'input'));
if status == 2
    error('gobmd:badInput', '%s', message);
elseif ~any(status == [0, 3]) || ~isempty(strfind(message, 'gobmd: Interrupted')) %#ok<STREMP>
    error('gobmd:failed', '%s failed. Is it installed, or GOBMD set to its path?\n%s', tool, message);
elseif status == 3
    warning('gobmd:notProven', 'Some results are not proven optimal; see info.status.');
end

info = load(files{2});
x = info.x;
if ~isreal(H)
    x = complex(x(1:end / 2, :), x(end / 2 + 1:end, :));
end
info = rmfield(info, {'x', 'id'});
end

function text = flag_text(name, value)
% Only plain words and numbers reach the shell.
text = ['--', strrep(char(name), '_', '-')];
if isnumeric(value) && ~any(strcmp(text, {'--soft', '--take-signs'}))
    text = sprintf('%s=%.17g', text, value);
elseif ~isnumeric(value) && ~islogical(value)
    text = [text, '=', char(value)];
elseif ~value
    text = '';
end
if ~all(isstrprop(text, 'alphanum') | ismember(text, '-+.='))
    error('gobmd:badInput', '%s is not an option of gobmd solve.', text);
end
text = [' ', text];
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
