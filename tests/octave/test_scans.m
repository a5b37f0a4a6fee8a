function tests = test_scans()
% The worked examples on measured data, against their published baselines. They are skipped without the scans.
tests = localfunctions();
end

function test_walnut()
found = walnut();
assert(abs(found.offset - 0.27) < 0.1 && found.shifted_ba <= 0.017 && found.cgls <= 0.01435 && ...
       abs(found.rho - 1020.4) < 0.1);
assert(found.likeness > 0.95);
end

function test_tooth()
found = tooth();
assert(abs(found.offset - 23.9) < 0.5 && found.cgls <= 0.01985);
end

function test_disc()
found = disc();
assert(found.sparse_sart >= 0.9925 && found.limited_sart >= 0.769 && found.limited_tv > found.limited_sart);
end
