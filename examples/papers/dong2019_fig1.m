function varargout = dong2019_fig1(varargin)
% Plain BA reaches its fixed point only for the well-conditioned pair; shifted BA for both.
% dong2019_fig1(true) is quick.
pick = begin(varargin);
[problems, K] = dong_dense(pick);
for p = problems
  figures.plain.(p.name) = ba_errors(p.P, p.noisy, K, 0, backray.fixed_point(p.P, p.noisy, 0));
  figures.shifted.(p.name) = ba_errors(p.P, p.noisy, K, p.shift, backray.fixed_point(p.P, p.noisy, p.shift));
end
figures.K = K;
plain = columns_of(figures.plain);
shifted = columns_of(figures.shifted);
compare('leftmost eigenvalues, real parts', real([problems.lambda]), [4.78e-5 -2.02e-5]);
compare('BA: last distance, well and ill', plain(end, :), 'converges, diverges');
compare('shifted BA: last distance, well and ill', shifted(end, :), 'converges, converges');

new_plot();
panel(1);
curves('loglog', K, plain, {problems.name}, {'iteration', 'distance from the limit', 'BA'}, 'southwest');
panel(2);
curves('loglog', K, shifted, {problems.name}, {'iteration', 'distance from the limit', 'shifted BA'}, 'southwest');
save_plot(mfilename(), 900);
varargout(1:nargout) = {figures};
end
