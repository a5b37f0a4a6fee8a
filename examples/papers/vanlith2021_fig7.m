function varargout = vanlith2021_fig7(varargin)
% Cyclic against shuffled Kaczmarz, over 100 draws of the noise and the order.
% vanlith2021_fig7(true) is quick.
pick = begin(varargin);
[A, x, noisy, level] = vanlith_scan(pick, 'shepplogan');
draws = pick(100, 8);
K = pick(30, 10);
options = struct('relaxpar', 0.4);
[cyclic, shuffled] = deal(zeros(K, draws));
for draw = 1:draws
  b = noisy(x, level);
  cyclic(:, draw) = error_history(@kaczmarz, A, b, K, x, options);
  iterate = [];
  for k = 1:K
    iterate = art(randperm(numel(b)), A, b, 1, iterate, options);
    shuffled(k, draw) = norm(iterate - x) / norm(x);
  end
end
figures = struct('cyclic', cyclic, 'shuffled', shuffled);
% The shuffled error jumps about, so its least value falls with the sweeps allowed. The paper does not give those.
for last = pick([5 10 15 20 30], [5 10])
  compare(sprintf('%d sweeps: share in which cyclic is better', last), ...
          mean(min(cyclic(1:last, :)) < min(shuffled(1:last, :))), 0.63);
end
means = [mean(cyclic, 2), mean(shuffled, 2)];
compare('least mean error, cyclic and shuffled', min(means), 'smaller for cyclic');

new_plot();
curves('semilogy', 1:K, means, {'cyclic', 'shuffled'}, {'sweep', 'mean error', ''}, 'northeast');
save_plot(mfilename());
varargout(1:nargout) = {figures};
end
