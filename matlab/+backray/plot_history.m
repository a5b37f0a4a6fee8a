function plot_history(info)
%BACKRAY.PLOT_HISTORY  Plot a solver's histories, and where it stopped.
%   backray.plot_history(info)
%
%   Shows the residual, the error (if options.x_true was given) and the gauge (of twin and mutual_step). The
%   residual and the gauge are relative to their first values.
%
%   Example:
%     [A, b, x] = paralleltomo(32);
%     [~, info] = backray.twin(A, backray.add_noise(b, 0.02), 100, [], struct('x_true', x));
%     backray.plot_history(info);
%
%   See also backray.show.
backray.internal.need('show', nargin, 'info');
if ~isscalar(info) || ~all(isfield(info, {'resnorm', 'finaliter', 'reason'})) || isempty(info.resnorm)
  backray.internal.refuse('show', 'info', 'must be the second output of a solver that has taken a step');
end
[curves, names] = deal(info.resnorm / info.resnorm(1), {'residual'});
if isfield(info, 'error')
  [curves, names] = deal([curves, info.error], [names, {'error'}]);
end
if isfield(info, 'gauge')
  [curves, names] = deal([curves, info.gauge / info.gauge(1)], [names, {'gauge'}]);
end
curves(~(curves > 0)) = NaN;
semilogy(1:size(curves, 1), curves, '-', info.finaliter * [1 1], [min(curves(:)), max(curves(:))], 'k--');
legend([names, {'returned'}]);
xlabel('iteration');
title(strtok(info.reason, ':'), 'Interpreter', 'none');
end
