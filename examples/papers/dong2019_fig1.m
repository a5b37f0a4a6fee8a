function dong2019_fig1(varargin)
% Plain BA reaches its fixed point only for the well-conditioned pair; shifted BA for both. dong2019_fig1(true) is
% quick.
pick = begin(varargin);
[problems, K, titles] = deal(dong_dense(), log_steps(pick(1e6, 100)), {'BA', 'shifted BA'});
compare('leftmost eigenvalues, real parts', real([problems.lambda]), [4.78e-5 -2.02e-5]);
for method = 1:2
  errors = zeros(numel(K), 2);
  for i = 1:2
    [p, shift] = deal(problems(i), problems(i).shifts(method));
    errors(:, i) = ba_errors(p.P, p.noisy, K, shift, backray.fixed_point(p.P, p.noisy, shift));
  end
  outcomes = {'converges, diverges', 'converges, converges'};
  compare([titles{method} ': last distance, well and ill'], errors(end, :), outcomes{method});
  panel(method);
  curves(@loglog, K, errors, {problems.name}, ...
         {'iteration', 'distance from the limit', titles{method}}, 'southwest');
end
save_plot(mfilename(), 900);
end
