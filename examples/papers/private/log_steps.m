function K = log_steps(last)
% Iterations up to LAST, evenly spread on a logarithmic axis.
K = unique(round(logspace(0, log10(last), 150)))';
end
