function dong2019_fig2(varargin)
% Semiconvergence of plain and shifted BA on the dense pairs. dong2019_fig2(true) is quick.
pick = begin(varargin);
[problems, K, papers] = deal(dong_dense(), log_steps(pick(1e6, 100)), [3.36e-3 5.01e-2]);
for i = 1:2
  p = problems(i);
  run = @(b, shift) ba_errors(p.P, b, K, shift, p.x);
  errors = [run(p.exact, 0), run(p.exact, p.shifts(2)), run(p.noisy, 0), run(p.noisy, p.shifts(2))];
  limit = backray.fixed_point(p.P, p.exact, p.shifts(2));
  compare([p.name ': error of the shifted limit, exact data'], norm(limit - p.x) / norm(p.x), papers(i));
  panel(i);
  errors(errors > 1e2 | errors < 1e-6) = NaN;
  curves(@loglog, K, errors, {'BA, exact', 'shifted, exact', 'BA, noisy', 'shifted, noisy'}, ...
         {'iteration', 'error', p.name}, 'southwest');
end
legend('off');
save_plot(mfilename(), 900);
end
