/* See pwd.h and grp.h. */
#include "library.h"
#include <grp.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

DEFAULT struct passwd *getpwuid(uid_t uid) {
  static char name[16];
  static struct passwd user;
  sprintf(name, uid ? "user%u" : "root", uid);
  user = (struct passwd){name, "", uid, uid == geteuid() ? getegid() : uid, "", "/", ""};
  return &user;
}

DEFAULT struct passwd *getpwnam(const char *name) {
  char wanted[16];
  snprintf(wanted, sizeof wanted, "%s", name);
  struct passwd *user = getpwuid(strtoul(wanted + strnlen(wanted, 4), NULL, 10));
  return strcmp(user->pw_name, wanted) == 0 ? user : NULL;
}

DEFAULT struct group *getgrgid(gid_t gid) {
  static char name[16], *members[1];
  static struct group group;
  sprintf(name, gid ? "group%u" : "root", gid);
  group = (struct group){name, "", gid, members};
  return &group;
}
