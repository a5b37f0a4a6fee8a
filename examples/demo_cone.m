function demo_cone()
% A helical cone-beam scan in single precision: the geometry, and three slices of its reconstruction.
g = backray.geometry('cone', 'grid', [96 96 96], 'angles', 0:6:714, 'z_shift', 0.7, 'bins', [128 64], 'pitch', 1.5, ...
                     'source_origin', 200, 'source_detector', 300);
new_plot();
backray.show(g);
save_plot('demo_cone_geometry');

[truth, b] = backray.shepp_logan(g, [], 'single');
x = backray.os_sart(backray.projector(g), b, 5, [], struct('lbound', 0));
fprintf('Relative error %.3f\n', norm(x - truth) / norm(truth));
new_plot();
backray.show(min(x, 0.5), g);
save_plot('demo_cone', 1000);
end
