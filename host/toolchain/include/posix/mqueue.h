/* Says why a program with POSIX message queues does not link. */
#include_next <mqueue.h>

#ifndef __SYSVIPC_MQUEUE_H
#define __SYSVIPC_MQUEUE_H
#include <__sysvipc_posix.h>
__SYSVIPC_BEGIN

#include <fcntl.h>

__SYSVIPC_TAKE(__SYSVIPC_NO_MQ, mq_open)
__SYSVIPC_TAKE(__SYSVIPC_NO_MQ, mq_close)
__SYSVIPC_TAKE(__SYSVIPC_NO_MQ, mq_unlink)
__SYSVIPC_TAKE(__SYSVIPC_NO_MQ, mq_send)
__SYSVIPC_TAKE(__SYSVIPC_NO_MQ, mq_receive)
__SYSVIPC_TAKE(__SYSVIPC_NO_MQ, mq_getattr)

__SYSVIPC_END
#endif
