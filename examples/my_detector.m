function my_detector()
%MY_DETECTOR  Scores a detector of your own against the optimum, and plots both.
%   It needs the MEX file: dotnet pwsh build.ps1 mex.

addpath(fullfile(fileparts(mfilename('fullpath')), '..', 'wrappers'));
rows = simulate_ml('antennas', 32, 'users', 8, 'snr', -5:5:15, 'trials', 5000, 'detectors', {'tree', @mine});
optimum = rows(strcmp({rows.detector}, 'tree'));
own = rows(strcmp({rows.detector}, 'mine'));
fprintf('%3d dB  BER %.2e, optimum %.2e\n', [own.snrDb; own.ber; optimum.ber]);

semilogy([optimum.snrDb], [optimum.ber], 'o-', [own.snrDb], [own.ber], 's-');
grid on;
xlabel('SNR (dB)');
ylabel('BER');
legend('optimum', 'mine');
print('-dsvg', 'my_detector.svg');
disp('The plot is in my_detector.svg.');
end

function x = mine(H, r, n0)
% Regularised zero-forcing on a batch: H is antennas-by-users-by-B, and r is antennas-by-B.
z = zeros(size(H, 2), size(r, 2));
for b = 1:size(r, 2)
    h = H(:, :, b);
    z(:, b) = (h' * h + n0 / 2 * eye(size(h, 2))) \ (h' * r(:, b));
end
x = complex(1 - 2 * (real(z) < 0), 1 - 2 * (imag(z) < 0));
end
