function [X, info, restart] = v1_solve(method, outputs, given)
% A solver as version 1 of AIR Tools has it.
backray.internal.need('solver', numel(given), 'A', 'b', 'K');
[A, b, K, x0, options] = backray.internal.optional('solver', given);
[options, further] = backray.internal.v1_options(method, options, numel(b));
if numel(K) <= 1e8
  K = unique(backray.internal.iterations(method, K));
end
if isempty(K)
  if ~isfield(options, 'stoprule') || strcmp(options.stoprule.type, 'none')
    backray.internal.refuse('solver', 'K', 'may be empty only with a stopping rule');
  end
  K = 2^52;
end
try
  [X, report, ext] = backray.internal.solve(method, 1 + 2 * (outputs > 2), {A, b, K, x0, options}, further{:});
catch failure
  backray.internal.v1_rethrow(failure);
end
info = [report.stoprule, report.finaliter];
restart = struct();
if outputs > 2
  restart.s1 = sqrt(report.rho);
  if ~strcmp(method, 'landweber')
    restart.M = ext.M;
  end
  if any(strcmp(method, {'drop', 'sart'}))
    restart.T = ext.D;
  end
end
end
