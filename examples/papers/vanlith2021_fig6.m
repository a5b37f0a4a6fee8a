function vanlith2021_fig6(varargin)
% With a new shuffle in each sweep, the distance of the two iterates is no gauge. vanlith2021_fig6(true) is quick.
pick = begin(varargin);
[A, x, noisy] = vanlith_scan(pick, 'shepplogan');
[b, K] = deal(noisy(x, 8e-3), pick(100, 6));
cases = {'shuffled', @() randperm(numel(b)), 'no trend'; 'cyclic', @() 1:numel(b), 'rises'};
for i = 1:2
  [pair, history] = deal([], zeros(K, 2));
  for k = 1:K
    [~, info] = backray.twin(A, b, 1, pair, struct('order', cases{i, 2}(), 'relaxpar', 0.4));
    [pair, history(k, :)] = deal(info.pair, [norm(info.pair(:, 1) - x), info.gauge] / norm(x));
  end
  compare([cases{i, 1} ': distance, second and last third'], ...
          [mean(history(ceil(K / 3):ceil(2 * K / 3), 2)), mean(history(ceil(2 * K / 3):K, 2))], cases{i, 3});
  panel(i);
  curves(@semilogy, 1:K, history, {'error', 'distance'}, {'sweep', '', cases{i, 1}}, 'northeast');
end
save_plot(mfilename(), 900);
end
