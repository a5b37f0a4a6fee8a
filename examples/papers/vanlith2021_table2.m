function vanlith2021_table2(varargin)
% The mean errors of twin, mutual step, and the best Kaczmarz iterate, over 100 draws of the noise.
% vanlith2021_table2(true) is quick.
pick = begin(varargin);
table = {'shepplogan', [0.166 0.175 0.169]; 'smooth', [0.194 0.105 0.163]; 'binary', [0.215 0.222 0.209]
         'threephases', [0.147 0.140 0.156]; 'threephasessmooth', [0.132 0.110 0.142]
         'fourphases', [0.190 0.202 0.193]; 'grains', [0.134 0.092 0.149]};
[A, x, noisy] = vanlith_scan(pick, 'smooth');
[draws, errors, sweeps] = deal(pick(100, 1), zeros(7, 3), zeros(1, 3));
for i = 1:7
  x = reshape(phantomgallery(table{i, 1}, sqrt(numel(x))), [], 1);
  oracle = struct('relaxpar', 0.7, 'stoprule', struct('type', 'oracle', 'x_true', x, 'slack', 3));
  for draw = 1:draws
    b = noisy(x, 8e-3);
    [X, infos] = cellfun(@(method, options) method(A, b, 300, [], options), ...
                         {@backray.twin, @backray.mutual_step, @kaczmarz}, {[], [], oracle}, 'UniformOutput', false);
    errors(i, :) = errors(i, :) + sqrt(sum(([X{:}] - x).^2)) / norm(x) / draws;
    % Twin runs on for 7 iterations; mutual step has a pair of sweeps to start, and one that it does not take.
    sweeps = sweeps + (cellfun(@(info) info.finaliter, infos) + [7 2 0]) .* [2 2 1] / (7 * draws);
  end
  compare(table{i, 1}, round(1e4 * errors(i, :)) / 1e4, table{i, 2});
end
compare('mean', round(1e4 * mean(errors)) / 1e4, [0.168 0.149 0.169]);
compare('mean sweeps', round(10 * sweeps) / 10, [34.2 16.3 17]);
plot(vertcat(table{:, 2}), errors, 'o', [0.08 0.23], [0.08 0.23], 'k:');
legend({'twin', 'mutual step', 'oracle'}, 'Location', 'northwest');
xlabel('the error in the paper');
ylabel('ours');
save_plot(mfilename());
end
