function result = estimate(result)
% Joins the real and imaginary parts of an eigenvalue estimate from the gateway.
result.lambda = result.lambda + 1i * result.lambda_imag;
result.ritz = result.ritz + 1i * result.ritz_imag;
result = rmfield(result, {'lambda_imag', 'ritz_imag'});
result.converged = result.converged ~= 0;
result.matched = result.matched ~= 0;
end
