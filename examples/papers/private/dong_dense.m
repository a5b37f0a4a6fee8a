function problems = dong_dense()
% The well- and the ill-conditioned pair of Dong et al. (2019, section 5.1). As in the paper, the draws are ones in
% which the first has no eigenvalue with a negative real part, and the second has.
problems = struct('name', {'well', 'ill'}, 'smallest', {1e-2, 1e-4});
for i = 1:2
  is_usable = false;
  while ~is_usable
    [A, B, x] = backray.dense_problem(64, problems(i).smallest);
    P = backray.pair(A, B);
    lambda = backray.leftmost_eig(P, struct('maxdim', 64));
    is_usable = (real(lambda) > 0) == (i == 1) && abs(real(lambda)) > 1e-5;
  end
  [problems(i).P, problems(i).x, problems(i).lambda] = deal(P, x, lambda);
  [problems(i).exact, problems(i).noisy] = deal(A * x, backray.add_noise(A * x, 0.05));
  problems(i).shifts = [0, 2 * abs(real(lambda))];
end
end
