function trials = draw_ml(varargin)
%DRAW_ML  The trials that SIMULATE_ML runs with these settings, with the symbols that were sent.
%   TRIALS = DRAW_ML('antennas', 32, 'users', 8, 'snr', 10, 'trials', 1000, 'seed', 2) is a struct of what a detector
%   is given, and of sent and snrDb. The last axis counts the trials, one SNR after another; what all of them share
%   has none. The other fields are named as SOLVE_ML takes them.
%   It needs the MEX file: dotnet pwsh build.ps1 mex.

if exist('gobmd_mex', 'file') ~= 3
    error('gobmd:failed', 'draw_ml needs the MEX file. Build it with: dotnet pwsh build.ps1 mex');
end
[trials, reply] = gobmd_mex('draw', varargin{:});
if ~isempty(reply)
    trials = finish_call(trials, reply, {}, false);
end
end
