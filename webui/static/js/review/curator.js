// Without a login, a cookie remembers the name that this browser's decisions are recorded under.
document.getElementById("curator")?.addEventListener("change", ({ target }) => {
  document.cookie = `curator=${encodeURIComponent(target.value.trim())}; path=/; max-age=31536000; samesite=lax`;
  location.reload();
});
