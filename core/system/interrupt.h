#pragma once

#include "fluxmap/control.h"

namespace fluxmap {

/// That of this thread's innermost StopWhen, or null. A helper thread is given its starter's.
StopRequest*& stop_request_of_thread();

/// From now on Ctrl-C, SIGTERM and SIGHUP only ask to stop. One more, a second or more later, ends
/// the process at once.
void catch_interrupts();
/// By a signal, or by a StopWhen.
bool is_interrupted();
/// Long work calls it now and then.
void stop_if_interrupted();
/// Call it before blaming a child that has ended with this status from waitpid. A batch system
/// signals all processes of a job in no fixed order, so ours may be yet to come: it waits for that.
void stop_if_interrupted_with_child(int status);
/// Ends the process by the signal that was caught, as a shell expects of a command that it stops.
void pass_on_interrupt();

}  // namespace fluxmap
