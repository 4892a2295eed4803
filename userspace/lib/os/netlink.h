/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Requests to the kernel over netlink, and the replies and events that it sends.
 * Unless a function says otherwise, it returns 0 or a negative errno.
 */
#ifndef LIB_OS_NETLINK_H
#define LIB_OS_NETLINK_H

#include <netlink/genl/genl.h>

#include "lib/address.h"
#include "lib/error.h"

typedef void netlink_reader(void *context, struct nlmsghdr *message);

/*
 * Returns a socket for nl_socket_free(), or NULL. It stays in the network
 * namespace where it was opened.
 */
struct nl_sock *netlink_open(int protocol);
/* Returns a non-blocking descriptor for a mask of groups, or -1 and errno. */
int netlink_watch(int protocol, uint32_t groups);
/* Returns the number of a generic family. The kernel may load its module. */
int netlink_family(struct nl_sock *socket, const char *name);
/* Joins a multicast group of a generic family. */
int netlink_subscribe(struct nl_sock *socket, const char *family,
		      const char *group);

/*
 * These start a request, or return NULL if memory has run out. A request has a
 * whole page and ours are much smaller, so adding an attribute cannot fail.
 */
struct nl_msg *netlink_request(int type, int flags, const void *header,
			       size_t length);
struct nl_msg *netlink_generic(int family, int version, int command, int flags);
/* Returns @request, and ends the program if it is NULL. Not for the daemon. */
struct nl_msg *netlink_require(struct nl_msg *request);

/*
 * Sends @request, frees it, and waits for the acknowledgement or the end of the
 * dump. @read, if given, gets each message of the reply. A NULL socket gives
 * -EIO and a NULL request -ENOMEM, so a caller need not check for them first.
 *
 * A dump that a change interrupts is asked for again, and @read gets only a
 * whole one. The result is -EINTR if none was. A dump of many megabytes is
 * passed on as it comes, so after any failure, discard what @read has gathered.
 */
int netlink_exchange(struct nl_sock *socket, struct nl_msg *request,
		     netlink_reader *read, void *context);
/*
 * The same with one try, in which each message is passed on as it comes, so that
 * a long dump takes no memory. @read must not use @socket.
 */
int netlink_stream(struct nl_sock *socket, struct nl_msg *request,
		   netlink_reader *read, void *context);
/*
 * Like strerror(-result), but adds the extended acknowledgement with which the
 * kernel explained that failure. The text lasts until the next call.
 */
const char *netlink_strerror(int result);
/*
 * An exchange for a request that has no reply. It returns 0, or -1 with the
 * error "cannot ACTION: cause".
 */
int netlink_call(struct nl_sock *socket, struct nl_msg *request,
		 const char *action, struct error *error);
/*
 * Gives @read each message of the kernel's next datagram. Returns -ENOBUFS if
 * messages were lost, and -EAGAIN if a non-blocking socket is empty.
 */
int netlink_receive(struct nl_sock *socket, netlink_reader *read,
		    void *context);

/* These find an attribute of a generic message or of a nest, or return NULL. */
struct nlattr *netlink_find(struct nlmsghdr *message, int type);
struct nlattr *netlink_find_nested(struct nlattr *nest, int type);
/* These return zero for a missing attribute, or one of an impossible length. */
uint64_t netlink_get_number(struct nlattr *attribute);
struct address netlink_get_address(struct nlattr *attribute);
void netlink_put_address(struct nl_msg *request, int type,
			 const struct address *address);

/* These find an attribute and return its number, or zero. */
static inline uint64_t netlink_number(struct nlmsghdr *message, int type)
{
	return netlink_get_number(netlink_find(message, type));
}

static inline uint64_t netlink_nested_number(struct nlattr *nest, int type)
{
	return netlink_get_number(netlink_find_nested(nest, type));
}

#endif
