function nikazad2016_table1(varargin)
% The roots behind the psi rules, read off the relaxpar of psi1. It is always quick.
begin(varargin);
k = (2:31)';
zeta = 1 - arrayfun(@(k) psi_relaxpar(k, 'psi1', []), k) / 2;
paper = [3333 5583 6719 7394 7840 8156 8392 8574 8719 8837 8936 9019 9090 9151 9205 9252 9294 9332 9366 9396 ...
         9424 9449 9472 9493 9513 9531 9548 9564 9578 9592]' / 1e4;
for i = 1:numel(k)
  compare(sprintf('k = %d', k(i)), zeta(i), paper(i));
end
plot(k, zeta, '-', k, paper, 'o');
legend({'ours', 'paper'}, 'Location', 'southeast');
xlabel('k');
ylabel('root');
save_plot(mfilename());
end
