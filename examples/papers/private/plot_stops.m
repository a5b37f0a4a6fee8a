function plot_stops(runs)
% The results of gauge_against_oracle: circles mark the least error, and crosses the least gauge.
errors = [runs.errors];
curves('plot', 1:size(errors, 1), errors, {runs.name}, {'sweep', 'error', ''}, 'northeast');
hold('on');
plot([runs.best], [runs.error_at_best], 'ko', [runs.stop], [runs.error_at_stop], 'kx');
legend({runs.name, 'least error', 'stop'}, 'Location', 'eastoutside');
end
