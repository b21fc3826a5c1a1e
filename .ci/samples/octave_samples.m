% Saves the same values in each of Octave's formats. SciPy reads the NAME.v6 files for what is expected of the others.
save_header_format_string('# Created by Octave');
m = [1.5, 2, 3; 4, 5, -6];
v = struct('scalar', 1.5, 'z', 1 + 2i, 'm', m, 'cm', m * (1 - 2i), 'nd', reshape(1:24, 2, 3, 4) / 2, 'yes', true, ...
           'bits', m > 2, 'i8', int8(-3), 'u16', uint16(abs(m)), 'i64', int64(m), 'f', single(2), 'fm', single(m), ...
           'range', 2:0.5:4, 'd', 2 * eye(2, 3), 'dz', 1i * eye(2), 'sp', sparse([0, 2; 3, 0]), ...
           'spz', sparse([0, 2i, 1]), 'found', find([1, 0, 1]), 'none', zeros(0, 3), 'text', "a\n# name: H", ...
           'rows', ['ab '; 'cde']);
v.sim.link = struct('H', m, 'name', 'up');
v.stack = {m, m * 1i, -m};
v.grid = num2cell(reshape(1:12, 3, 4));
v.single = {m};
v.mixed = {1, 'a'; [1, 2], {m, {2, 'b'}}};
v.ids = {'a', '', 'long one'};
v.runs = struct('H', {m, 2 * m}, 'id', {'x', 'y'}, 'prior', {[], [1, 2]});
v.nothing = {};
v.last = 7;
for format = {'text', 'binary', 'float-binary', 'hdf5', 'zip', 'v7', 'v6'}
  save(['-', format{1}], ['octave.', format{1}], '-struct', 'v');
end
save('-binary', '-zip', 'octave.binary-zip', '-struct', 'v');

rand('state', 1);
ranges = struct();
for i = 1:3000
  step = (randi(40) - 20.5) * 2 / 10 ^ randi(3);
  first = round(1000 * (rand() - 0.5)) / 10 ^ randi(3);
  limit = str2double(sprintf('%.4f', first + step * (randi(30) + (mod(i, 5) == 0) * rand())));
  ranges.(sprintf('r%d', i)) = first:step:limit;
end
for format = {'text', 'binary', 'hdf5', 'v6'}
  save(['-', format{1}], ['ranges.', format{1}], '-struct', 'ranges');
end

% What is only stepped over.
v.anonymous = @(t) t * m;
v.named = @sin;
for format = {'text', 'binary', 'hdf5'}
  save(['-', format{1}], ['octave.handles-', format{1}], '-struct', 'v');
end
