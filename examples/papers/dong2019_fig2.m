function varargout = dong2019_fig2(varargin)
% Semiconvergence of plain and shifted BA on the dense pairs.
% dong2019_fig2(true) is quick.
pick = begin(varargin);
[problems, K] = dong_dense(pick);
papers = struct('well', 3.36e-3, 'ill', 5.01e-2);
for p = problems
  figures.(p.name) = ba_histories(p.P, p.exact, p.noisy, K, p.shift, p.x);
  limit = backray.fixed_point(p.P, p.exact, p.shift);
  figures.limit_error.(p.name) = norm(limit - p.x) / norm(p.x);
  compare([p.name ': error of the shifted limit, exact data'], figures.limit_error.(p.name), papers.(p.name));
end
figures.K = K;

new_plot();
for i = 1:2
  errors = columns_of(figures.(problems(i).name));
  errors(errors > 1e2 | errors < 1e-6) = NaN;
  panel(i);
  curves('loglog', K, errors, {'BA, exact', 'shifted, exact', 'BA, noisy', 'shifted, noisy'}, ...
         {'iteration', 'error', problems(i).name}, 'southwest');
end
legend('off');
save_plot(mfilename(), 900);
varargout(1:nargout) = {figures};
end
