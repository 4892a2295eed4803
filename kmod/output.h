/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef _MARAS_OUTPUT_H
#define _MARAS_OUTPUT_H

#include <linux/skbuff.h>

#include "mesh.h"
#include "route.h"

void maras_output(struct maras_mesh *mesh, struct maras_route *route,
		  struct sock *sk, struct sk_buff *skb);

#endif /* _MARAS_OUTPUT_H */
