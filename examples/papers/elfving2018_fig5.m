function elfving2018_fig5(varargin)
% The noise error against the bounds (50) and (57), which grow like sqrt(k). elfving2018_fig5(true) is quick.
pick = begin(varargin);
[A, b, x, B] = elfving_scan(pick(32, 6), pick(2:2:180, 10:10:180));
[K, noise] = deal(log_steps(pick(1000, 30)), backray.add_noise(b, 0.01) - b);
in_range = A * (A \ noise);
panel(1);
noise_growth('range', backray.pair(A, B), b, x, 0.005 * norm(b) * in_range / norm(in_range), K, ...
             struct('relaxpar', 1.9), '1.15, about 0.25, below 1');
% A sweep of column action is a BA iteration, whose B is this matrix times A'. Its relaxpar is the usual 0.25.
gram = full(A' * A);
sweep = inv(tril(gram, -1) + diag(diag(gram)) / 0.25);
panel(2);
noise_growth('column', A, b, x, noise, K, struct('relaxpar', 1, 'D', sweep), '1.43, about 0.25, below 1');
save_plot(mfilename(), 900);
end
