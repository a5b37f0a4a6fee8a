function demo_stopping()
% On noisy data the error first falls and then rises. The twin method finds the turn without knowing the noise.
[A, b, x] = paralleltomo(64, 0:3:177);
rng(1);
[~, info] = backray.twin(A, backray.add_noise(b, 0.03), 200, [], struct('x_true', x, 'slack', 30));
[least, best] = min(info.error);
fprintf('Stopped at iteration %d with the error %.3f; the least was %.3f, at %d\n', ...
        info.finaliter, info.error(info.finaliter), least, best);
new_plot();
backray.plot_history(info);
save_plot('demo_stopping');
end
