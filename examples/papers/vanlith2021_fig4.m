function vanlith2021_fig4(varargin)
% The gauge finds the least error for most relaxation parameters. vanlith2021_fig4(true) is quick.
pick = begin(varargin);
[A, x, noisy] = vanlith_scan(pick, 'threephases');
omegas = [0.1 0.4 0.7 1 1.3];
gauge_against_oracle(A, noisy(x, 8e-3), x, pick(60, 10), num2cell(struct('relaxpar', num2cell(omegas))), ...
                     cellstr(num2str(omegas'))', [{'smallest error; stop is off'}, repmat({'stop is near'}, 1, 4)]);
save_plot(mfilename());
end
