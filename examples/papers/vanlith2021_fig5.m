function varargout = vanlith2021_fig5(varargin)
% The gauge on other fixed orders of the rows.
% vanlith2021_fig5(true) is quick.
pick = begin(varargin);
[A, x, noisy, level] = vanlith_scan(pick, 'shepplogan');
b = noisy(x, level);
bins = round(sqrt(2 * numel(x)));
views = numel(b) / bins;
% Rays two apart in one view share no pixel.
rows = reshape(1:numel(b), bins, views);
part = [rows(1:2:end, :); rows(2:2:end, :)];
% A fan takes from each view the ray through one point outside the image.
[bin, view] = ndgrid(1:bins, 0:views - 1);
angle_in_fan = asin(2 * bin(:) / (bins + 1) - 1);
[~, fan] = sort(mod(view(:) + round(angle_in_fan * views / pi), views));
K = pick(60, 20);
run = @(name, papers, varargin) gauge_against_oracle(name, A, b, x, K, struct('relaxpar', 0.4, varargin{:}), papers);
figures.cyclic = run('cyclic', 'stop is near');
figures.symmetric = run('symmetric', 'stop is less near', 'symmetric', true);
figures.part = run('PART', 'stop is near', 'order', part(:));
figures.fan = run('fan', 'stop is near', 'order', fan);

new_plot();
plot_stops(columns_of(figures));
save_plot(mfilename());
varargout(1:nargout) = {figures};
end
