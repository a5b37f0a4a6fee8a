function vanlith2021_fig7(varargin)
% Cyclic against shuffled Kaczmarz, over 100 draws of the noise and the order. vanlith2021_fig7(true) is quick.
pick = begin(varargin);
[A, x, noisy] = vanlith_scan(pick, 'shepplogan');
[draws, K, options] = deal(pick(100, 2), pick(30, 4), struct('relaxpar', 0.4));
[cyclic, random] = deal(zeros(K, draws));
for draw = 1:draws
  b = noisy(x, 8e-3);
  cyclic(:, draw) = error_history(@kaczmarz, A, b, K, x, options);
  z = [];
  for k = 1:K
    z = art(randperm(numel(b)), A, b, 1, z, options);
    random(k, draw) = norm(z - x) / norm(x);
  end
end
% The shuffled error jumps about, so its least value falls with the sweeps allowed. The paper does not give those.
for last = pick([5 10 15 20 30], K)
  compare(sprintf('%d sweeps: share in which cyclic is better', last), ...
          mean(min(cyclic(1:last, :)) < min(random(1:last, :))), 0.63);
end
compare('least mean error, cyclic and shuffled', min([mean(cyclic, 2), mean(random, 2)]), 'smaller for cyclic');
curves(@semilogy, 1:K, [mean(cyclic, 2), mean(random, 2)], {'cyclic', 'shuffled'}, ...
       {'sweep', 'mean error', ''}, 'northeast');
save_plot(mfilename());
end
