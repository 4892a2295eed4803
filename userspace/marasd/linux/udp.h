/* SPDX-License-Identifier: GPL-2.0-only */
/* The socket for control packets of one family, on one interface and port. */
#ifndef MARASD_LINUX_UDP_H
#define MARASD_LINUX_UDP_H

#include "marasd/linux/interface.h"
#include "marasd/linux/status.h"

struct udp {
	int fd;
	uint32_t ifindex;
	uint16_t port;
	/* The source of all that is sent. The interface need not be its holder. */
	struct address self;
	struct address everyone;
	/* The fewest bytes that the socket has been seen to be charged. */
	int least_charge;
};

typedef void udp_reader(void *context, const struct neighbour_key *from,
			const struct datagram *datagram);

uint16_t udp_port(const struct protocol_ops *protocol);
enum status udp_open(struct udp *udp, const struct interface *interface,
		     const struct address *self, uint16_t port,
		     struct error *error);
/* With @to NULL, to every neighbour. Sets errno on failure. */
bool udp_send(const struct udp *udp, const struct address *to,
	      const struct datagram *datagram);
/* How many of its packets still wait in the kernel or in a driver. */
unsigned int udp_count_unsent(struct udp *udp);
/* Reads a few of the packets that wait. One that is too long comes empty. */
void udp_receive(const struct udp *udp, udp_reader *read, void *context);

#endif
