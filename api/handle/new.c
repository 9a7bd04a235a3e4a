// This stands alone so that a program with only isolated handles links none of the system's host.
#include "api/handle/handle.h"
#include "api/system/system.h"

Catvm *catvm_new(void) {
    return cv_handle_new(&cv_system_host);
}
