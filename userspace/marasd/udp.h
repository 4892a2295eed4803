/* SPDX-License-Identifier: GPL-2.0-only */
/* The socket for control packets on one interface. */
#ifndef MARASD_UDP_H
#define MARASD_UDP_H

#include "core/node.h"
#include "marasd/interface.h"

struct udp {
	int fd;
	uint32_t ifindex;
	uint16_t port;
	uint32_t everyone;
};

typedef void udp_reader(void *context, const struct neighbour_key *from,
			const struct datagram *datagram);

uint16_t udp_port(const struct protocol_ops *protocol);
int udp_open(struct udp *udp, const struct interface *interface,
	     const struct protocol_ops *protocol, struct error *error);
/* With @to NULL, to every neighbour. Sets errno on failure. */
bool udp_send(const struct udp *udp, const struct address *to,
	      const struct datagram *datagram);
/* Reads a few of the packets that wait. One that is too long comes empty. */
void udp_receive(const struct udp *udp, udp_reader *read, void *context);

#endif
