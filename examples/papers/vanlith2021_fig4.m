function varargout = vanlith2021_fig4(varargin)
% The gauge finds the least error for most relaxation parameters.
% vanlith2021_fig4(true) is quick.
pick = begin(varargin);
[A, x, noisy, level] = vanlith_scan(pick, 'threephases');
b = noisy(x, level);
figures.relaxpar = [0.1 0.4 0.7 1 1.3];
papers = [{'smallest error; stop is off'}, repmat({'stop is near'}, 1, 4)];
for i = 1:5
  omega = figures.relaxpar(i);
  figures.runs(i) = gauge_against_oracle(num2str(omega), A, b, x, 60, struct('relaxpar', omega), papers{i});
end

new_plot();
plot_stops(figures.runs);
save_plot(mfilename());
varargout(1:nargout) = {figures};
end
