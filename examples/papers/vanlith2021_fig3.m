function varargout = vanlith2021_fig3(varargin)
% The error gauge against the statistical stopping rules.
% vanlith2021_fig3(true) is quick.
pick = begin(varargin);
[A, x, noisy, level] = vanlith_scan(pick, 'grains');
[b, sigma] = noisy(x, level);
K = pick(300, 60);
errors = error_history(@kaczmarz, A, b, K, x, []);
[~, best] = min(errors);
[~, twin] = backray.twin(A, b, K, [], struct('relaxpar', 1, 'slack', K));
stop.twin = twin.finaliter;
compare('iteration of the least error, and of twin', [best, stop.twin], 'within two of each other');
rules = {struct('type', 'UPRE', 'sigma', sigma), 'about 100 too late'
         struct('type', 'GCV'), 'about 100 too late'
         struct('type', 'CDP', 'sigma', sigma), 'does not stop in 300'};
for row = rules'
  [rule, papers] = row{:};
  [~, info] = kaczmarz(A, b, K, [], struct('stoprule', rule));
  stop.(rule.type) = info.finaliter;
  compare([rule.type ' stops at'], info.finaliter, papers);
end
figures = struct('errors', errors, 'gauge', twin.gauge / norm(x), 'best', best, 'stop', stop);

new_plot();
curves('loglog', 1:K, [errors, figures.gauge], {'error', 'gauge'}, {'iteration', '', ''}, 'north');
stops = columns_of(stop);
text(stops, errors(stops)' + [0.05 -0.04 0.04 -0.06], fieldnames(stop), 'HorizontalAlignment', 'center');
save_plot(mfilename());
varargout(1:nargout) = {figures};
end
