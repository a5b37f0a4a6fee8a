function gauge_against_oracle(A, b, x, K, variants, names, papers)
% For each struct of options in VARIANTS, plots twin's error history: circles mark the least error, and crosses
% the least gauge.
[errors, marks] = deal(NaN(K, numel(variants)), zeros(2, numel(variants)));
for i = 1:numel(variants)
  options = variants{i};
  [options.x_true, options.slack] = deal(x, K);
  sweeps = 1 + isfield(options, 'symmetric');
  [~, info] = backray.twin(A, b, K / sweeps, [], options);
  errors(:, i) = repelem(info.error, sweeps);
  [least, best] = min(info.error);
  marks(:, i) = sweeps * [best; info.finaliter];
  compare([names{i} ': best sweep, error; stop, error'], [marks(1, i), least, marks(2, i), ...
                                                        info.error(info.finaliter)], papers{i});
end
curves(@plot, 1:K, errors, names, {'sweep', 'error', ''}, 'northeast');
hold('on');
at = marks + K * (0:numel(variants) - 1);
plot(marks(1, :), errors(at(1, :)), 'ko', marks(2, :), errors(at(2, :)), 'kx');
legend([names, {'least error', 'stop'}], 'Location', 'eastoutside');
end
