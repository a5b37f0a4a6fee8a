function vanlith2021_fig5(varargin)
% The gauge on other fixed orders of the rows. vanlith2021_fig5(true) is quick.
pick = begin(varargin);
[A, x, noisy] = vanlith_scan(pick, 'shepplogan');
b = noisy(x, 8e-3);
rows = reshape(1:numel(b), round(sqrt(2 * numel(x))), []);
% Rays two apart in one view share no pixel. A fan takes from each view the ray through one point outside the image.
part = [rows(1:2:end, :); rows(2:2:end, :)];
[bin, view] = ndgrid(1:size(rows, 1), 0:size(rows, 2) - 1);
[~, fan] = sort(mod(view(:) + round(asin(2 * bin(:) / (size(rows, 1) + 1) - 1) * size(rows, 2) / pi), size(rows, 2)));
variants = {struct(), struct('symmetric', true), struct('order', part(:)), struct('order', fan)};
variants = cellfun(@(options) setfield(options, 'relaxpar', 0.4), variants, 'UniformOutput', false);
gauge_against_oracle(A, b, x, pick(60, 10), variants, {'cyclic', 'symmetric', 'PART', 'fan'}, ...
                     {'stop is near', 'stop is less near', 'stop is near', 'stop is near'});
save_plot(mfilename());
end
