function vanlith2021_fig2(varargin)
% Kaczmarz's error histories: the more noise, the sharper the minimum. vanlith2021_fig2(true) is quick.
pick = begin(varargin);
[A, x, noisy] = vanlith_scan(pick, 'grains');
[levels, K] = deal(1e-3 * 2.^(0:4), pick(100, 10));
errors = cell2mat(arrayfun(@(level) error_history(@kaczmarz, A, noisy(x, level), K, x, []), levels, ...
                           'UniformOutput', false));
[~, best] = min(errors);
compare('best iteration at each noise level', best, '70 to 100 at the first, then ever fewer');
compare('first level: last error over the least', errors(end, 1) / min(errors(:, 1)), 'almost 1');
curves(@semilogy, 1:K, errors, cellstr(num2str(levels')), {'iteration', 'error', 'by relative noise level'}, 'eastoutside');
save_plot(mfilename());
end
