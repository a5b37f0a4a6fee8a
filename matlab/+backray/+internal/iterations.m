function K = iterations(method, K)
% The iterations K to save. The solvers of AIR Tools run until they have reached K, so they round a fraction up.
K = backray.internal.numbers('solver', 'K', K);
if ~isempty(backray.internal.air_fields(method))
  K(K > 0) = ceil(K(K > 0));
end
end
