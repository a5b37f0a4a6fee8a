function varargout = vanlith2021_fig2(varargin)
% Kaczmarz's error histories: the more noise, the sharper the minimum.
% vanlith2021_fig2(true) is quick.
pick = begin(varargin);
[A, x, noisy, level] = vanlith_scan(pick, 'grains');
levels = level * 2.^(-3:1);
K = pick(100, 50);
errors = zeros(K, numel(levels));
for i = 1:numel(levels)
  errors(:, i) = error_history(@kaczmarz, A, noisy(x, levels(i)), K, x, []);
end
[least, best] = min(errors);
figures = struct('levels', levels, 'errors', errors, 'least', least, 'best', best);
compare('best iteration at each noise level', best, '70 to 100 at the first, then ever fewer');
compare('first level: last error over the least', errors(end, 1) / least(1), 'almost 1');

new_plot();
curves('semilogy', 1:K, errors, cellstr(num2str(levels')), {'iteration', 'error', 'by relative noise level'}, ...
       'eastoutside');
save_plot(mfilename());
varargout(1:nargout) = {figures};
end
