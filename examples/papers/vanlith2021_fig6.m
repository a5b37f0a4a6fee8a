function varargout = vanlith2021_fig6(varargin)
% With a new shuffle in each sweep, the distance of the two iterates is no gauge.
% vanlith2021_fig6(true) is quick.
pick = begin(varargin);
[A, x, noisy, level] = vanlith_scan(pick, 'shepplogan');
b = noisy(x, level);
K = pick(100, 45);
second_third = ceil(K / 3):ceil(2 * K / 3);
last_third = ceil(2 * K / 3):K;
cases = {'shuffled', @() randperm(numel(b)), 'no trend'
         'cyclic', @() 1:numel(b), 'rises'};
for row = cases'
  [name, order, papers] = row{:};
  [errors, distance] = deal(zeros(K, 1));
  pair = [];
  for k = 1:K
    [~, info] = backray.twin(A, b, 1, pair, struct('order', order(), 'relaxpar', 0.4));
    pair = info.pair;
    errors(k) = norm(pair(:, 1) - x) / norm(x);
    distance(k) = info.gauge / norm(x);
  end
  figures.(name) = struct('errors', errors, 'distance', distance);
  compare([name ': distance, second and last third'], [mean(distance(second_third)), mean(distance(last_third))], ...
          papers);
end

new_plot();
for i = 1:2
  name = cases{i, 1};
  panel(i);
  curves('semilogy', 1:K, columns_of(figures.(name)), {'error', 'distance'}, {'sweep', '', name}, 'northeast');
end
save_plot(mfilename(), 900);
varargout(1:nargout) = {figures};
end
