function vanlith2021_fig3(varargin)
% The error gauge against the statistical stopping rules. vanlith2021_fig3(true) is quick.
pick = begin(varargin);
[A, x, noisy] = vanlith_scan(pick, 'grains');
[b, sigma] = noisy(x, 8e-3);
K = pick(300, 20);
errors = error_history(@kaczmarz, A, b, K, x, []);
[~, twin] = backray.twin(A, b, K, [], struct('relaxpar', 1, 'slack', K));
[~, best] = min(errors);
compare('iteration of the least error, and of twin', [best, twin.finaliter], 'within two of each other');
stops = twin.finaliter;
for rule = {'UPRE', 'GCV', 'CDP'; 'about 100 too late', 'about 100 too late', 'does not stop in 300'}
  [~, info] = kaczmarz(A, b, K, [], struct('stoprule', struct('type', rule{1}, 'sigma', sigma)));
  compare([rule{1} ' stops at'], info.finaliter, rule{2});
  stops(end + 1) = info.finaliter; %#ok<AGROW>
end
curves(@loglog, 1:K, [errors, twin.gauge / norm(x)], {'error', 'gauge'}, {'iteration', '', ''}, 'north');
text(stops, errors(stops)' + [0.05 -0.04 0.04 -0.06], {'twin', 'UPRE', 'GCV', 'CDP'}, 'HorizontalAlignment', 'center');
save_plot(mfilename());
end
