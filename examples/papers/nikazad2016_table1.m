function varargout = nikazad2016_table1(varargin)
% The roots behind the psi rules, read off the relaxpar of psi1. It is always quick.
begin(varargin);
k = (2:31)';
zeta = arrayfun(@root, k);
paper = [3333 5583 6719 7394 7840 8156 8392 8574 8719 8837 8936 9019 9090 9151 9205 9252 9294 9332 9366 9396 ...
         9424 9449 9472 9493 9513 9531 9548 9564 9578 9592]' / 1e4;
figures = struct('k', k, 'zeta', zeta, 'paper', paper);
for i = 1:numel(k)
  compare(sprintf('k = %d', k(i)), zeta(i), paper(i));
end

new_plot();
plot(k, zeta, '-', k, paper, 'o');
legend({'ours', 'paper'}, 'Location', 'southeast');
xlabel('k');
ylabel('root');
save_plot(mfilename());
varargout(1:nargout) = {figures};
end

function zeta = root(k)
% For a matrix of norm 1, iteration k + 1 has the relaxpar 2*(1 - zeta).
[~, info] = landweber(1, 1, k + 1, [], struct('relaxpar', 'psi1'));
zeta = 1 - info.relaxpar / 2;
end
