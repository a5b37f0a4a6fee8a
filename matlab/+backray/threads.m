function count = threads(count)
%BACKRAY.THREADS  Read or set the number of threads.
%   count = backray.threads([count])
%
%   The default is BACKRAY_NUM_THREADS from the environment, or else the number of cores.
%
%   Example:
%     backray.threads(backray.threads());
if nargin < 1
  count = [];
end
count = backray.internal.call('threads', 'threads', backray.internal.scalar('threads', 'count', count, []));
end
