function [number, simd, gateway] = version()
%BACKRAY.VERSION  Backray's version, the vector instructions in use, and the gateway.
%   [number, simd, gateway] = backray.version()
%
%   Example:
%     [number, simd] = backray.version();
number = backray.internal.call('setup', 'version');
simd = backray.internal.call('setup', 'simd');
gateway = backray.internal.gateway();
end
