% Octave writes what gobmd reads, reads what it writes, and runs the wrapper. Run by .ci/wrappers in an empty folder.
1;

function text = gobmd(arguments)
  [status, text] = system(['"$GOBMD" ', arguments]);
  assert(status, 0);
end

function results = json_lines(text)
  results = cellfun(@jsondecode, strsplit(strtrim(text), "\n"));
end

function [objective, x] = best(H, r, sigma)
  bits = 1 - 2 * (dec2bin(0:4 ^ columns(H) - 1)' == '1');
  points = complex(bits(1:end / 2, :), bits(end / 2 + 1:end, :));
  t = [real(r) .* real(H * points); imag(r) .* imag(H * points)] / sigma;
  [objective, k] = min(-sum(log(erfc(-t / sqrt(2)) / 2)));
  x = points(:, k);
end

function assert_error(pattern, varargin)
  try
    solve_ml(varargin{:});
  catch fault
    assert(fault.identifier, 'gobmd:badInput');
    assert(~isempty(strfind(fault.message, pattern)), fault.message);
    return;
  end
  error('Expected an error that says: %s', pattern);
end

randn('state', 1);
H = complex(randn(7, 3, 5), randn(7, 3, 5));
r = complex(sign(randn(7, 5)), sign(randn(7, 5)));
sigma = 1.5;
for b = 1:5
  [objectives(b), symbols(:, b)] = best(H(:, :, b), r(:, b), sigma);
end

% A workspace in which other things have members with the same names as the problem's.
others = struct('H', {1, 2}, 'r', {{3, "x\n# name: H\n# type: scalar\n4"}});
nested = {struct('sigma', 9), {zeros(2, 2, 2), repmat('a', [2, 2, 2])}};
handle = @(t) t * sigma;
for format = {'-text', '-v6', '-v7'}
  save(format{1}, 'all.mat', 'others', 'nested', 'H', 'r', 'sigma');
  assert([json_lines(gobmd('solve all.mat --json --engine tree')).objective], objectives, 1e-9);
end
save('-text', 'all.mat', 'handle', 'H', 'r', 'sigma');
assert([json_lines(gobmd('solve all.mat --json --engine tree')).objective], objectives, 1e-9);

kinds = struct('a', int8([-1, 2; 3, 4]), 'b', [true, false], 'c', 2:0.5:4, 'd', sparse([0, 2; 3, 0]), ...
               'e', single([1, 2; 3, 5]), 'f', 2 * eye(3), 'g', uint64(ones(2, 3, 4)), 'h', sparse([true, false, true]));
for format = {'-text', '-v6', '-v7'}
  save(format{1}, 'kinds.mat', '-struct', 'kinds');
  for item = json_lines(gobmd('inspect kinds.mat --json'))
    assert({item.shape', item.sum}, {size(kinds.(item.name)), full(sum(double(kinds.(item.name)(:))))});
  end
end

one = struct('H', [real(H(:, :, 1)), -imag(H(:, :, 1)); imag(H(:, :, 1)), real(H(:, :, 1))], ...
             'r', [real(r(:, 1)); imag(r(:, 1))], 'sigma', sigma);
save('-v4', 'old.mat', '-struct', 'one');
save('-ascii', '-double', 'H.txt', '-struct', 'one', 'H');
csvwrite('r.csv', one.r' > 0);
file = fopen('one.json', 'w');
fputs(file, jsonencode(setfield(one, 'fixed', [real(symbols(1)), 0, 0, 0, 0, 0])));
fclose(file);
for input = {'old.mat', '--channel H.txt --received r.csv --sigma 1.5', 'one.json --soft'}
  result = json_lines(gobmd(['solve --json --engine tree ', input{1}]));
  assert(result.objective, objectives(1), 1e-9);
end
assert(result.llr(1), real(symbols(1)) * 1e308, -1e-15);

gobmd('generate --antennas 6 --users 3 --count 3 --snr-db 60 --out drawn.mat');
drawn = load('drawn.mat');
assert(real(drawn.r(:, 2)), sign(real(drawn.H(:, :, 2) * drawn.sent(:, 2))));

assert(solve_ml(H(:, :, 1), r(:, 1), sigma), symbols(:, 1));
[x, info] = solve_ml(H, r, [], 'N0', 2 * sigma ^ 2, 'engine', 'tree', 'soft', true, 'time-limit', 60);
assert(x, symbols);
assert(info.status, repmat({'optimal'}, 1, 5));
assert(info.objective, objectives, 1e-9);
assert(sign(info.llr), [real(symbols); imag(symbols)]);
assert_error('r has 6 entries and H has 7 rows', H(:, :, 1), r(2:end, 1), sigma);
assert_error('at entry 2; it', H(:, :, 1), r(:, 1), sigma, 'dither', [0, NaN, zeros(1, 12)]);
[x, info] = solve_ml(H, permute(cat(3, r, -r), [1, 3, 2]), 'N0', 2 * sigma ^ 2, 'engine', 'tree');
assert(x, permute(cat(3, symbols, -symbols), [1, 3, 2]));
assert(info.objective, [objectives; objectives], 1e-9);
assert(solve_ml(cat(4, real(H), imag(H)), r, sigma, 'axes', 'antennas,users,batch,parts'), symbols);
assert_error('is not an option', H, r, sigma, 'engine', 'tree; echo');
warning('error', 'gobmd:notProven');
fail("solve_ml(one.H, one.r, sigma, 'constraints', ones(1, 6), 'constraintsLower', 7)", 'not proven');
disp('Octave: all checks passed.');
