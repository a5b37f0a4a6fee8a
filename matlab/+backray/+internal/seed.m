function value = seed()
% A seed for the library's generator from the host's, so that rng makes a run repeatable.
value = floor(rand() * 2^53);
end
