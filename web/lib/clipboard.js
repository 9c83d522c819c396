/**
 * Select a field's text, and copy it. Browsers give the clipboard to secure pages only, so it may be left to the user.
 * @param {HTMLTextAreaElement} field
 * @returns {Promise<boolean>} Whether it was copied.
 */
export async function copyFrom(field) {
  field.select();
  field.scrollTop = 0;
  try {
    await navigator.clipboard.writeText(field.value);
    return true;
  } catch {
    return false;
  }
}
