function elfving2018_fig4(varargin)
% The noise error against the bound (33), which grows like k. elfving2018_fig4(true) is quick.
pick = begin(varargin);
[A, b, x, B] = elfving_scan(pick(32, 6), pick(2:2:180, 10:10:180));
[operators, noise] = deal({A, backray.pair(A, B)}, backray.add_noise(b, 0.01) - b);
papers = {'1, about 0.5, below 1', '1.15, about 0.5, below 1'};
names = {'matched', 'unmatched'};
for i = 1:2
  panel(i);
  noise_growth('general', operators{i}, b, x, noise, log_steps(pick(1000, 30)), struct('relaxpar', 1.9), ...
               papers{i});
  title(names{i});
end
save_plot(mfilename(), 900);
end
