% Times calls of solve_ml at 128x32 and 10 dB beside their own seconds. Build the MEX file first.
addpath(fullfile(fileparts(mfilename('fullpath')), '..'));
rng(1);
signs = @(z) complex(sign(real(z)), sign(imag(z)));
gaussian = @(rows, columns) complex(randn(rows, columns), randn(rows, columns));
sigma = sqrt(16 / 10);
times = zeros(5000, 2);
for k = 1:size(times, 1)
    H = gaussian(64, 16) / sqrt(2);
    r = signs(H * signs(gaussian(16, 1)) + sigma * gaussian(64, 1));
    started = tic();
    [x, info] = solve_ml(H, r, sigma, 'engine', 'tree');
    elapsed = toc(started);
    times(k, :) = [elapsed, info.seconds];
end
fprintf('a call: median %.1f us, mean %.1f us\nits seconds: median %.1f us, mean %.1f us\n', 1e6 * [median(times); mean(times)]);
