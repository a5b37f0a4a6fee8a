function varargout = nikazad2016_fig3(varargin)
% The bound on the noise error under each psi rule. It is always quick.
begin(varargin);
K = (3:50)';
bound = @(varargin) backray.noise_bound('psi', 1, 1, K, struct('relaxpar', varargin{:}));
figures.psi1 = bound('psi1');
figures.psi2 = bound('psi2');
figures.psi3_r1 = bound('psi3', 'r', 1);
figures.psi3_r1_5 = bound('psi3', 'r', 1.5);
figures.psi3_r2 = bound('psi3', 'r', 2);
bounds = columns_of(figures);
figures.K = K;
compare('at 50: psi1, psi2, psi3 with r = 1, 1.5, 2', round(10 * bounds(end, :)) / 10, ...
        'r = 1 least, then 1.5; r = 2 most');

new_plot();
curves('plot', K, bounds, {'psi1', 'psi2', 'psi3, r = 1', 'psi3, r = 1.5', 'psi3, r = 2'}, ...
       {'iteration', 'bound', ''}, 'northwest');
save_plot(mfilename());
varargout(1:nargout) = {figures};
end
