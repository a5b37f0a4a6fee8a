function plot_noise_growth(figures)
% A panel for each of the two results of noise_growth in FIGURES, under its name.
names = fieldnames(figures);
for i = 1:2
  growth = figures.(names{i});
  panel(i);
  curves('loglog', growth.K, [growth.error, growth.bound], {'noise error', 'bound'}, {'iteration', '', names{i}}, ...
         'southeast');
end
end
