function nikazad2016_fig3(varargin)
% The bound on the noise error under each psi rule. It is always quick.
begin(varargin);
K = (3:50)';
rules = {'psi1', []; 'psi2', []; 'psi3', 1; 'psi3', 1.5; 'psi3', 2};
bounds = zeros(numel(K), 5);
for i = 1:5
  bounds(:, i) = backray.noise_bound('psi', 1, 1, K, struct('relaxpar', rules{i, 1}, 'r', rules{i, 2}));
end
compare('at 50: psi1, psi2, psi3 with r = 1, 1.5, 2', round(10 * bounds(end, :)) / 10, ...
        'r = 1 least, then 1.5; r = 2 most');
curves(@plot, K, bounds, {'psi1', 'psi2', 'psi3, r = 1', 'psi3, r = 1.5', 'psi3, r = 2'}, ...
       {'iteration', 'bound', ''}, 'northwest');
save_plot(mfilename());
end
