function [problems, K] = dong_dense(pick)
% The well- and the ill-conditioned pair of Dong et al. (2019, section 5.1), and the iterations to look at. As in the
% paper, the draws are ones in which the first has no eigenvalue with a negative real part, and the second has.
% The quick pairs have their leftmost eigenvalues farther from 0, so that fewer iterations show their fate.
n = pick(64, 12);
smallest = pick([1e-2 1e-4], [1e-1 1e-2]);
mismatch = pick(0.05, 0.3);
margin = pick(1e-5, 1e-3);
K = log_steps(pick(1e6, 1e4));
signs = [1 -1];
problems = struct('name', {'well', 'ill'});
for i = 1:2
  lambda = 0;
  while signs(i) * real(lambda) <= margin
    [A, B, x] = backray.dense_problem(n, smallest(i), mismatch);
    P = backray.pair(A, B);
    lambda = backray.leftmost_eig(P, struct('maxdim', 64));
  end
  problems(i).P = P;
  problems(i).x = x;
  problems(i).lambda = lambda;
  problems(i).shift = 2 * abs(real(lambda));
  problems(i).exact = A * x;
  problems(i).noisy = backray.add_noise(A * x, 0.05);
end
end
